from evo.core.presets import descriptions_in


def test_a_presets_first_line_describes_it(tmp_path):
    (tmp_path / "quick.toml").write_text("# A quick search.\npopulation = 4\n")
    assert descriptions_in(tmp_path) == {"quick": "A quick search."}
