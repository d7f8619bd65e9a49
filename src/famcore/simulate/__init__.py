"""Physically consistent sensor signals with known truth, for tests, demonstrations and teaching."""

from famcore.simulate._signals import SensorErrors, sensor
from famcore.simulate._wearer import Simulation, wearer

__all__ = ["SensorErrors", "Simulation", "sensor", "wearer"]
