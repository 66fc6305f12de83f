"""The setting engine of DL/T 584. Nothing here is public: the command is its interface."""
