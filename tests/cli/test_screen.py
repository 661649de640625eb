"""Tables on a terminal that is too narrow for them."""

from gpushape_cli import printing

ROW = {"depart_date": "2030-01-01", "depart_mjd": 62502.0, "arrive_mjd": 62900.0, "dv_km_s": 4.5}


def test_a_pipe_gets_every_column(capsys):
    printing.print_rows([ROW | {"x" * 500: 1}], "table")
    assert capsys.readouterr().out.split()[:4] == list(ROW)


def test_a_narrow_screen_loses_only_an_epoch_that_a_date_repeats(capsys, monkeypatch):
    monkeypatch.setattr(printing, "screen_width", lambda: 20)
    printing.print_rows([ROW], "table")
    printed = capsys.readouterr()
    assert printed.out.splitlines()[0].split() == ["depart_date", "arrive_mjd", "dv_km_s"]
    assert "--format csv" in printed.err
