format: jb-book
root: notebooks/index
parts:
  - caption: Start here
    chapters:
      - file: notebooks/quickstart
  - caption: The paper
    chapters:
      - file: notebooks/pls
      - file: notebooks/data
      - file: notebooks/theory
      - file: notebooks/proof_of_principle
      - file: notebooks/controls
      - file: notebooks/latent_variables
      - file: notebooks/standards
      - file: notebooks/explorer
      - file: notebooks/replication
  - caption: Beyond the paper (our own work)
    chapters:
      - file: notebooks/beyond_corn
      - file: notebooks/trial
      - file: notebooks/own_data
      - file: notebooks/tuning
      - file: notebooks/comparison
      - file: notebooks/updating
      - file: notebooks/fleet
      - file: notebooks/appendix
  - caption: Manual
    chapters:
      - file: book/glossary
      - file: book/commands
      - file: book/files
      - file: book/rerunning
      - file: book/speed
      - file: book/architecture
      - file: book/api
      - file: book/references
