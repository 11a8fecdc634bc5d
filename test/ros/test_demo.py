def test_the_demo_shows_live_data(graph):
    demo = graph.oxts("demo")
    graph.wait(lambda: demo.output.count(" 51.9") >= 3 and "locked, rtk integer" in demo.output)
    assert demo.stop() == 0


def test_the_demo_fails_on_a_file_without_packets(graph, tmp_path):
    (tmp_path / "notes.txt").write_text("no packets here")
    demo = graph.oxts("demo", tmp_path / "notes.txt")
    assert demo.wait() == 1
    assert "holds no NCOM or MCOM" in demo.output
