"""Blocks, loggers' files and gauges in `spectrum`, against Miner's sum by hand."""

from datetime import datetime, timedelta
from io import BytesIO

import numpy as np
import pytest
from openpyxl import Workbook

from fe_fatigue.tables.timestamps import elapsed_seconds

VALUES = [0, 120, -80, 200, -150, 60, -20, 180, -200, 0]  # One cycle each of range 400, 330, 200 and 80.


def miner(amplitude, mean, count):
    """The life in cycles, after Goodman."""
    equivalent = np.array(amplitude) / (1 - np.array(mean) / 600)
    return sum(count) / (count / (1e6 * (150 / equivalent) ** 5)).sum()


HISTORY_LIFE = miner([200, 165, 100, 40], [0, 15, 20, 20], [1] * 4)
BLOCKS_LIFE = miner([250, 100], [50, 150], [1000, 20000])


def workbook(rows):
    book, file = Workbook(), BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "amplitude [MPa],mean [MPa],cycles\n250,50,1000\n100,150,20000\n",
        "n;Stress range (N/mm²);Mean stress\n1000;500,0;50\n20 000;200;150\n",
        "Block,Smax,Smin,No. of cycles\nclimb,300,-200,1e3\n\ncruise,250,50,2e4\nunused,900,0,0\n",
        "σa,σm,Count\nMPa,MPa,-\n250,50,1000\n100,150,20000\n",
        "Max. stress [GPa]\tR\tOccurrences\n0.3\t-0.66666666667\t1000\n0.25\t0.2\t20000\n",
        "peak [MPa],valley [kPa],range,reversals\n300,-200000,500,2000\n250,50000,200,40000\n",
        "amplitude,mean,Cycles/year,time [h]\n250,50,1000,8\n100,150,20000,2\n",
        "from,to,counts\n-200,300,1000\n250,50,20000\n",
        "Δσ/2,mean,n,N\n250,50,1000,5e4\n100,150,20000,2e6\n",
        'Spectrum 7,,\n,,\nStressAmplitude,MeanStress,Cycles per flight\n250,50,"1,000"\n100,150.0,"20,000"\n',
        'amplitude,mean,cycles\n250,50,"1,000"\n100,150,"20,000"\n',
        "amplitude;mean;cycles\n250;50;1.000\n100;150;20.000\n",
        workbook([["Duty"], [], ["amplitude", "mean", "count"], [250, 50, 1000], [100, 150, 20000]]),
    ],
    ids=range(13),
)
def test_blocks_however_they_are_given(spectrum, text):
    assert spectrum(text).json["lives"]["miner"] == pytest.approx(BLOCKS_LIFE)


def test_naming_a_column_does_not_make_blocks_a_history(spectrum):
    found = spectrum("amplitude,mean,cycles\n250,50,1000\n100,150,20000\n", "--column", "amplitude").json
    assert found["lives"]["miner"] == pytest.approx(BLOCKS_LIFE)


def test_blocks_are_scaled_by_their_largest_cycle(spectrum):
    found = spectrum("max [kN],min [kN],count\n6,-4,1000\n5,1,20000\n8,8,0\n", "--max-amplitude", 250).json
    assert found["lives"]["miner"] == pytest.approx(BLOCKS_LIFE)


def test_the_cycles_that_are_written_give_the_same_life(spectrum, tmp_path):
    spectrum("\n".join(map(str, VALUES)), "-o", tmp_path / "out")
    again = spectrum((tmp_path / "out" / "cycles.csv").read_bytes(), "-o", tmp_path / "again")
    assert again.json["lives"]["miner"] == pytest.approx(HISTORY_LIFE)
    assert (tmp_path / "again" / "history.png").exists()


def logged(head, row, scale=1):
    return head + "".join(row.format(i=index, v=value * scale) + "\n" for index, value in enumerate(VALUES))


LOGGERS = {
    "four rows of header": logged(
        '"TOA5","Bench","CR6","77","Std.9","CPU:b.CR6","512","Main"\n"TIMESTAMP","RECORD","Web"\n"TS","RN","MPa"\n'
        '"","","Smp"\n',
        '"2023-12-31 23:59:5{i}.5",{i},{v}',
    ),
    "settings below the units": logged(
        "HBM_CATMAN_DATAFILE_40\n\n03.04.2023\n08:15\nCHANNELS: 2\nSEPARATOR: 59\nMAXLINES: 10\n\n"
        "Zeit  1 - Standardmessrate CH=1;Steg CH=2\ns;µm/m\n03.04.23;03.04.23\nT0 =08:15:00;T0 =08:15:00\n"
        "dt =20 ms;dt =20 ms\nCH 1;CH 2\nNull = 0;Null = 12,5\n\n",
        "0,{i}0;{v},0",
        5,
    ).encode("cp1252"),
    "units above the names": logged(
        "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDate\t2023/04/03\nTime\t08:15:00.25\n"
        "***End_of_Header***\t\n\t\nChannels\t1\t\nSamples\t10\t\nY_Unit_Label\tMPa\t\nX_Dimension\tTime\t\n"
        "X0\t0.0E+0\t\nDelta_X\t0.1\t\n***End_of_Header***\t\t\nX_Value\tWeb\tComment\n",
        "0.{i}\t{v}",
    ),
    "numbers above the names": logged("Rate,100\nGain,2\nTimestamp,Stress\n", "2023-04-03T08:15:0{i}Z,{v}"),
    "numbers below the names": logged("Time,Web\nUnit,ue\nRate,100\nOffset,9000\n", "0.{i},{v}", 5),
    "date and time": logged("Date;Time;Stress [MPa]\n", "13/04/2023;8:15:0{i} PM;{v}"),
    "spaces": logged("Rig 4\nTimestamp Stress\n", "2023-04-03 08:15:0{i} {v}"),
    "one channel": logged(
        "HBM_CATMAN_DATAFILE_40\n\n03.04.2023\n08:15\nCHANNELS: 1\n\nSteg CH=2\nµm/m\ndt =20 ms\n\n", "{v},0", 5
    ),
    "a unit among the facts": logged("Rig 4\nUnit: kPa\n\ntime,Web\n", "{i},{v}", 1000),
    "a counter": logged("Cycles,Stress\n", "{i},{v}"),
    "per cent": logged("time,Strain [%]\n", "{i},{v}", 5e-4),
    "mm/m": logged("t [ms],DMS (mm/m)\n", "{i},{v}", 5e-3),
    "workbook": workbook(
        [["Logger", 12], ["When", "Web"], ["TS", "µε"]]
        + [[datetime(2023, 4, 3) + timedelta(seconds=i), 5 * v] for i, v in enumerate(VALUES)]
    ),
}


@pytest.mark.parametrize("name", LOGGERS)
def test_loggers_files_and_gauges(spectrum, name):
    found = spectrum(LOGGERS[name]).json
    assert (found["lives"]["miner"], found["warnings"]) == (pytest.approx(HISTORY_LIFE), [])


@pytest.mark.parametrize(("head", "scale", "unit"), [("", 5, "microstrain"), ("strain\n", 5e-6, "1")])
def test_a_gauge_whose_header_states_no_unit(spectrum, head, scale, unit):
    found = spectrum(logged(head, "{v}", scale), "--strain-unit", unit).json
    assert found["lives"]["miner"] == pytest.approx(HISTORY_LIFE)


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("time,Force\n0,0\n1,200\n", (), "'Force' is not headed as a stress"),
        ("Torque_2\n0\n200\n", (), "not headed as a stress"),
        ("strain\n0\n200\n", (), "--strain-unit"),
        ("load [%]\n0\n100\n", (), "'%', which is not a known unit of stress"),
        ("time,Web\ns,lbf\n0,0\n1,200\n", (), "'lbf'"),
        ("SG [µm/m]\n0\n200\n", ("--strain-unit", "%"), "is in µm/m, not %"),
        ("stress\n0\n-9999\n100\n-9999.0\n", (), "row 3, column 'stress': -9999 is a logger's mark"),
        ("stress\n0\n9.9E37\n100\n", (), "logger's mark"),
        ('"T","Web"\n"TS","MPa"\n"","Smp"\n"2023-04-03 08:15:00","NAN"\n"2023-04-03 08:15:01",5\n', (), "row 4"),
        ("Rig\ntime,Web\ns,MPa\n0,\n1,5\n2,80\n3,0\n", (), "row 4"),
        ("Rig\ntime,Web\ns,MPa\nn/a,n/a\n1,5\n2,80\n3,0\n", (), "row 4"),
        ("stress\nMPa\nlost\n5\n80\n0\n", (), "row 3"),
        ("stress,cycles\n250,1000\n200,10\n", ("--column", 1), "no column gives their size"),
        ("max,count\n250,1000\n200,10\n", (), "do not settle a cycle"),
        ("max,min,count\n250,0,5\n0,200,10\n", (), "row 3: the columns 'max', 'min' put the maximum below"),
        ("range,amplitude,mean,count\n250,250,0,5\n", (), "different cycles"),
        ("range,count\n250,5\n200,-10\n", (), "row 3, column 'count'"),
        ("range,count\n-250,5\n200,10\n", (), "row 2, column 'range'"),
        ("range,count\n250,0\n", (), "no block"),
        ("time,stress\n0,0\n1,100\n2,50\nTotal,150\n", (), "sums up"),
        ("range,cycles [%]\n250,5\n200,95\n", (), "number of cycles"),
        ("range,cumulative cycles\n250,5\n200,95\n", (), "is cumulative"),
        ("cycles,max,min\n1,250,0\n2,200,0\n3,210,0\n", (), "may only number the cycles"),
        ("name,range,count\na,250,5\nb,200,10\nTotal,450,15\n", (), "sums up"),
        ("max [MPa],min [kN],count\n250,0,5\n", (), "one unit"),
        ("range,mean\n250,0\n200,10\n", (), "head their number `count`"),
        ("range,count\n250,5\n", ("--once",), "counted already"),
        ("0\n100\n", ("--gate", 101), "drops every cycle"),
        ("0\n100\n", ("--gate", "much"), "gate cannot be"),
        ("0\n100\n", ("--plasticity", "neuber"), "cyclic_strength_coefficient"),
        ("0\n100\n", ("--plasticity", "nueber"), "Did you mean 'neuber'"),
    ],
)
def test_refusals(spectrum, text, options, said):
    outcome = spectrum(text, *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert said in outcome.err


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("time,stress\n0,0\n2,100\n1,200\n", (), "time runs backwards in row 4"),
        ("When,stress\n03.04.2023 08:00,0\n03.04.2023 07:59,100\n", (), "time runs backwards in row 3"),
        ("time,stress\n0,0\nlate,100\n2,200\n", (), "cannot all be read"),
        (logged("time,stress\n", "{i},{v}") + "500,7\n", (), "time jumps before row 12"),
        ("stress\n0\n-999\n100\n", (), "-999, in row 3"),
        (logged("stress\n", "{v}") + "4321\n", (), "4321, in row 12"),
        ("time,stress\n0,0\n#1,500\n2,200\n", (), "leaves out row 3"),
        ("Ch1\n0\n100\n", (), "states no unit"),
        ("Pressure [MPa]\n0\n100\n", (), "taken as the stress itself"),
        ("SG [µε]\n0\n4000\n", (), "times the yield strength"),
        ("range,mean,count\n100,0,20.000\n", (), "'20.000' is read as 20000"),
        ("range,count\n250,5\n", (), "fully reversed"),
        ("max,min,count\n100,0,5\n300,200,5\n", (), "span 300 MPa"),
        ("amplitude,mean\n250,0\n200,10\n", ("--column", 1), "counted as a history"),
        ("range,mean,count,T [C]\n250,0,5,600\n", (), "not used: 'T [C]'"),
    ],
)
def test_warnings(spectrum, text, options, said):
    assert said in " ".join(spectrum(text, *options).json["warnings"])


@pytest.mark.parametrize(
    ("cells", "seconds"),
    [
        (["23:59:59", "00:00:01,5"], 2.5),
        (["01/02/2023 23:59", "01/03/2023 00:01"], 120),
        (["01/02/2023 23:59", "02/02/2023 00:01"], 120),
        (["3-Apr-23 11:59:00 AM", "3-Apr-23 12:00:00 PM"], 60),
        (["2023-10-29T02:59:00+02:00", "2023-10-29T02:00:00+01:00"], 60),
        (["31 March 2023 23:59", "Apr 1, 2023 00:01"], 120),
        (["59:58.5", "59:59.0"], 0.5),
    ],
)
def test_timestamps(cells, seconds):
    assert elapsed_seconds(cells).tolist() == [0, seconds]


def test_the_gate_says_what_it_dropped(spectrum):
    found = spectrum("\n".join(map(str, VALUES)), "--gate", "60%").json
    kept = miner([200, 165], [0, 15], [1, 1])
    assert found["lives"]["miner"] == pytest.approx(kept)
    said = " ".join(found["warnings"])
    assert "drops 2 of the 4 cycles" in said
    assert f"{1 - (2 / kept) / (4 / HISTORY_LIFE):.1%} of the damage" in said


def test_neubers_rule_by_hand(spectrum):
    """The true amplitude 400 on the curve K' = 1000, n' = 0.15 comes from this elastic one."""
    elastic = (2e5 * 400 * (400 / 2e5 + 0.4 ** (1 / 0.15))) ** 0.5
    curve = "--set", "cyclic_strength_coefficient=1000", "--set", "cyclic_hardening_exponent=0.15"
    for text in (f"{elastic}\n{-elastic}\n", f"amplitude,mean,count\n{elastic},0,7\n"):
        found = spectrum(text, "--plasticity", "neuber", *curve).json
        assert found["lives"]["miner"] == pytest.approx(1e6 * (150 / 400) ** 5)
