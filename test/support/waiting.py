import time

# Only ever reached by a failing test, so it can be generous to a busy machine.
PATIENCE = 60.0


def wait_until(condition, explain=lambda: "", patience=PATIENCE):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting. {explain()}"
        time.sleep(0.005)
    return value
