"""The entry point for WSGI servers: `gunicorn app:server`."""

from cqdash.web.app import create_app

if __name__ == "__main__":
    from cqdash.cli import main

    main()
else:
    app = create_app()
    server = app.server
