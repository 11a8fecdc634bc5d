"""Where bytes come from: sockets, serial lines and recordings. Knows no protocol."""
