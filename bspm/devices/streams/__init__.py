"""Signals as they are recorded: ActiView, Lab Streaming Layer, and a file played back."""
