format: jb-book
root: book/index
parts:
  - caption: The paper
    chapters:
      - file: book/playground
      - file: book/model
      - file: book/convexity
      - file: book/kkt
      - file: book/poisson
      - file: book/m-or-none
  - caption: Beyond the paper
    chapters:
      - file: book/joint
      - file: book/advice
      - file: book/simulation
      - file: book/interference
      - file: book/stations
      - file: book/sizes
      - file: book/learning
      - file: book/your-network
      - file: book/experiment
  - caption: Appendices
    chapters:
      - file: book/report
      - file: book/notation
      - file: book/files
      - file: book/api
      - file: book/speed
      - file: book/citing
      - file: book/references
