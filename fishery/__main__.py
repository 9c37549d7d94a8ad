from fishery.cli import main

main()
