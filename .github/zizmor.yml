rules:
  unpinned-uses:
    config:
      # GitHub's own actions and the packaging authority's may follow a release tag.
      policies:
        actions/*: ref-pin
        pypa/*: ref-pin
        "*": hash-pin
