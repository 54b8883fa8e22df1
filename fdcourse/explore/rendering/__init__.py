"""How an explorer's picture is laid out and drawn."""
