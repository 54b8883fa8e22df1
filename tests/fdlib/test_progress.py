import pytest
from jupyter_client.manager import start_new_kernel

import fdlib as fd
from fdcourse import progress


def test_a_script_prints_nothing(monkeypatch, capfd):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    fd.Diffusion(1).solve(10, nu=1, steps=100)
    assert capfd.readouterr() == ("", "")


@pytest.fixture
def kernel():
    manager, client = start_new_kernel()
    yield manager, client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_a_notebook_shows_progress_and_survives_an_interrupt(kernel):
    manager, client = kernel

    def execute(code):
        """Run a cell, and interrupt it when it first shows something."""
        outputs = []

        def note(message):
            kind, content = message["msg_type"], message["content"]
            if kind not in ("status", "execute_input"):
                outputs.append(
                    (kind, content.get("data", {}).get("text/plain", content.get("ename")))
                )
            if kind == "display_data":
                manager.interrupt_kernel()

        client.execute_interactive(code, output_hook=note, timeout=120, stop_on_error=False)
        return outputs

    quick = "heat.solve(10, nu=1, steps=5).u.tolist()"
    before = execute(f"import fdlib as fd; heat = fd.Diffusion(1); {quick}")
    assert [kind for kind, _ in before] == ["execute_result"]
    first, *_, cleared, error = execute(
        "from fdcourse import progress; progress.QUIET_SECONDS = 0.1\n"
        "heat.solve(1000, nu=1, steps=10**7, save_every=10**7)"
    )
    assert first[0] == "display_data" and " of 10,000,000" in first[1]
    assert (cleared, error) == (("update_display_data", ""), ("error", "KeyboardInterrupt"))
    assert execute(f"progress.QUIET_SECONDS = 3; {quick}") == before
