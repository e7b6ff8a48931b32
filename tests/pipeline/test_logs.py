"""What the console reads back from a job's log."""

from isostasy.pipeline import logs


def test_an_error_keeps_its_line_to_paste(tmp_path):
    error = "Error: picks.csv: set 'columns'. Paste it:\n  columns: {depth: Tc (km)}"
    log = tmp_path / "job.log"
    log.write_text(f"{error}\nreference_picks: 0.2 s, peak memory 153 MB\n")
    assert logs.causes(log) == [error]
