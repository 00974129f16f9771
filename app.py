"""The dashboard. `python app.py` serves it, and so does any WSGI server given `app:server`."""

import sys

if __name__ == "__main__":
    from qvar_web.cli import main

    main(["serve", *sys.argv[1:]])
else:
    from qvar_web.application import create_app

    app = create_app()
    server = app.server
