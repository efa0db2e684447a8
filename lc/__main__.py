from lc.entry import main

main()
