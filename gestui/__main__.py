from gestui.cli.main import main

main()
