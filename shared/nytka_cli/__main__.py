from nytka_cli.main import main

main()
