from cloudvista.cli.main import main

main()
