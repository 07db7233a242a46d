name: mootools
channels:
  - conda-forge
dependencies:
  - python=3.11  # The newest Python may have no wheels of the pinned versions.
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[lab,test]
