from gmfolio.cli import main

main()
