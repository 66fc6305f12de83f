"""What every service needs: configuration, logs, metrics, gRPC, NATS and the wire forms. Nothing here is public."""
