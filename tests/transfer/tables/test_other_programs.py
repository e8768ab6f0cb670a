"""Tables as other programs write them, and headings that need a map."""

import pytest

from askwell.errors import InvalidError
from tests.support.transfer import ARC, findings_of, refusal_of, trials_of

TABLES = {
    "dakota": "%eval_id interface      volts   feed     sag \n"
    "1        NO_ID            22.5      8    0.31 \n2        NO_ID   30     11.5   -0.07 \n",
    "comsol csv": "% Model,torch.mph\n% Version,COMSOL 6.2\n% Table,volts feed sag\n"
    '% volts (V),feed (m/min),sag (mm),"Temperature (K), Point: 4"\n22.5,8,0.31,1\n30,11.5,-0.07,2',
    "comsol text": "% Model:     torch.mph\n% Table:     sag by volts and feed\n"
    "% volts (V)     feed (m/min)    sag (mm)    Heat input (J)\n"
    "22.5            8               0.31        1\n30     11.5     -0.07     2\n",
    "optuna": ",number,value,datetime_start,duration,params_feed,params_volts,state\n"
    "0,0,0.31,2025-03-01 10:00:01.5,0 days 00:00:02,8,22.5,COMPLETE\n"
    "1,1,,2025-03-01 10:00:03.5,0 days 00:00:02,9,25,RUNNING\n"
    "2,2,-0.07,2025-03-01 10:00:05.5,0 days 00:00:02,11.5,30,COMPLETE\n",
    "optuna with named values": "number,values_sag,params_feed,params_volts\n"
    "0,0.31,8,22.5\n1,-0.07,11.5,30\n",
    "ax": "trial_index,arm_name,trial_status,generation_node,sag,volts,feed\n"
    "0,0_0,COMPLETED,Sobol,0.31,22.5,8\n1,1_0,ABANDONED,Sobol,0,25,9\n"
    "2,2_0,COMPLETED,MBM,-0.07,30,11.5\n",
    "ray": "sag,config/feed,config/volts\n0.31,8,22.5\n-0.07,11.5,30\n",
    "workbench": "# \n# 03/01/2025 10:00:00\n# The parameters defined in the project are:\n"
    "# ,P1 - volts [V],P2 - feed [m min^-1],P3 - sag [m]\n#\n# The following line names them.\n"
    "Name,P1,P2,P3\nDP 0,22.5,8,0.00031\nDP 1,30,11.5,-7E-05\n",
    "a row of kinds": "NAME,volts,feed,sag\nTYPE,DATA,DATA,DATA\n0,22.5,8,0.31\n1,30,11.5,-0.07",
    "r write.csv": '"","volts","feed","sag"\n"1",22.5,8,0.31\n"2",30,11.5,-0.07\n"3",25,9,NA\n',
    "r write.table": '"volts" "feed" "sag"\n"1" 22.5 8 0.31\n"2" 30 11.5 -0.07\n',
    "pandas printed": "   volts  feed   sag\n0   22.5   8.0  0.31\n1   30.0  11.5 -0.07\n",
    "numpy": "# volts feed sag\n2.25e+01 8.0e+00 3.1e-01\n3.0e+01 1.15e+01 -7.0e-02\n",
    "matlab printed": "    volts    feed     sag \n    _____    ____    _____\n\n"
    "    22.5        8     0.31\n      30     11.5    -0.07\n",
    "markdown": "| volts | feed | sag |\n|---|---|---|\n| 22.5 | 8 | 0.31 |\n| 30 | 11.5 | -0.07 |",
    "a title that names them": "sag by volts and feed\nvolts feed sag\n22.5 8 0.31\n30 11.5 -0.07",
    "tabs that align": "volts\t\tfeed\tsag\n22.5\t8\t0.31\n30\t\t\t11.5\t-0.07\n",
    "comments at the end": "volts feed sag  # March\n22.5 8 0.31 # good\n30 11.5 -0.07\n",
    "a delimiter at each end": "volts,feed,sag,by\n22.5,8,0.31,me,\n30,11.5,-0.07,me,\n",
}


def runs_of(text, **options):
    trials = trials_of(text, ARC, **options)
    return [(*trial.parameters.values(), trial.metrics["sag"]) for trial in trials]


@pytest.mark.parametrize("change", [str, str.upper, lambda text: text.replace("\n", "\r")])
@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_it_is_an_ordinary_table(text, change):
    assert runs_of(change(text)) == [(22.5, 8, 0.31), (30, 11.5, -0.07)]


def test_optunas_value_is_said_to_be_the_objective():
    assert findings_of(TABLES["optuna"], ARC).notes == ["The column 'value' was taken for 'sag'."]
    assert "no column for 'sag'" in refusal_of("volts,feed,value\n20,5,1", ARC)


@pytest.mark.parametrize("heading", ["größe", "gro\u0308ße [mm]", "% GRO\u0308SSE"])
def test_accents_match_however_they_are_typed(heading):
    problem = {"parameters": [{"name": "größe", "low": 0, "high": 9}]}
    assert trials_of(f"{heading},value\n1,2", problem)[0].parameters == {"größe": 1}


@pytest.mark.parametrize(
    ("heading", "mapping"),
    [
        ("U [mV]", {"U [mV]": "volts"}),
        ("U [mV]", {"u": "Volts"}),
        ("U_mV", {"U_mV": "volts"}),
        ("% U / mV", {"U / mV": "volts"}),
        ("U", {"U": "volts [mV]"}),
        ("U (peak)", {"U (peak)": "volts [mV]"}),
    ],
)
def test_a_mapped_column_keeps_or_is_given_its_unit(heading, mapping):
    assert runs_of(f"{heading},feed,sag\n22500,8,1", mapping=mapping) == [(22.5, 8, 1)]


def test_a_map_goes_before_the_headings():
    text = "volts,feed,sag,d_min,Ende,m,junk\n8,22.5,9,1,ok,3,x\n9,23,9,2,crashed,4,y"
    mapping = {"volts": "feed", "feed": "volts", "d_min": "sag", "Ende": "state"}
    good, bad = trials_of(text, ARC, mapping=mapping | {"m": "mass", "junk": ""})
    assert (good.parameters, good.metrics) == ({"volts": 22.5, "feed": 8}, {"sag": 1, "mass": 3})
    assert (good.metadata, bad.state) == ({"sag": "9"}, "failed")


@pytest.mark.parametrize(
    ("mapping", "fragment"),
    [
        ({"W": "volts"}, "no column is headed 'W'"),
        ({"U": "volts", "feed": "volts"}, "A and B could both be 'volts'"),
        ({"U": "vlots"}, "no column for 'volts'"),
        ({"U": "volts [A]"}, "'A' cannot be converted to 'V'"),
    ],
)
def test_a_map_that_does_not_fit_is_explained(mapping, fragment):
    assert fragment in refusal_of("U,feed,sag\n20,5,1", ARC, mapping=mapping)


@pytest.mark.parametrize("gap", [",", ";", "   "])
def test_a_refusal_lists_the_headings_that_could_be_mapped(gap):
    text = "Notes on the runs of this week\nU [V],v,w\nV,m/min,mm\n20,5,1\n".replace(",", gap)
    with pytest.raises(InvalidError) as caught:
        findings_of(text, ARC)
    assert [one["heading"] for one in caught.value.extra["columns"]] == ["U [V]", "v", "w"]
