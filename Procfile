web: gunicorn app:server --workers 2 --threads 48 --graceful-timeout 5 --no-control-socket
