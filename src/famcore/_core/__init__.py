"""Cython bindings of csrc/: conversion and checks, no algorithms."""
