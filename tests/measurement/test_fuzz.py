"""Damaged files give a description or a message: never a traceback, a warning or a NaN."""

import json
import os
import random
import re

import pytest

import lenswright
from lenswright.errors import InputError

ROUNDS = int(os.environ.get("LENSWRIGHT_FUZZ_ROUNDS", "120"))

BEAM = [f"{angle},{-abs(angle) / 4}" for angle in range(-30, 31, 10)]
SAMPLES = {
    "features": "Lens 3\nid;x;y;dia;h\n;mm;mm;µm;µm\nP1;0;0,5;281;650\nP2;1;2;279;640\n"
    "P3;2;1;280;\n",
    "report": "part,id,quantity,nominal_mm,measured_mm\na,P1,size,0.28,0.29\na,gap,length,2,2.1\n",
    "turned": "Name,[1]H1 X,[2]H1 Dia\nDesign Value,1,2\nUnit,mm,mm\nrun,1.1,2.1\n",
    "pc-dmis": "DIM L1= LOCATION OF CIRCLE H1  UNITS=MM\nAX   NOMINAL   MEAS\n"
    "D      0.5     0.52\n",
    "imagej": " ,Area,X,Y,Circ.\n1,31,4,5,0.9\n2,30,9,5,0.8\n",
    "qif": "<QIFDocument><FileUnits><PrimaryUnits><LinearUnit><UnitName>mm</UnitName></LinearUnit>"
    "</PrimaryUnits></FileUnits>\n<CircleFeatureMeasurement><Location>1 2 3</Location>\n"
    "<Diameter>4</Diameter></CircleFeatureMeasurement></QIFDocument>",
    "trace": "X;Y;valid\n[mm];[mm];[1/0]\n0;1;1\n1;2;0\n2;3;1\n3;4;1\n",
    "cloud": "0 0 1\n0 1 2\n1 0 3\n1 1 4\n",
    "matrix": "# Width: 8 um\n# Height: 8 um\n# Value units: nm\n" + "1 2 3 4 5 6 7 8\n" * 8,
    "ply": "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\n"
    "property float z\nend_header\n1 2 3\n4 5 6\n",
    "touchstone 1": "# GHz Z DB R 50\n1 1 2 3 4 5 6 7 8\n2 1 2 3 4 5 6 7 8\n1 1 2 3 4\n",
    "touchstone 2": "[Version] 2.0\n# Hz S RI\n[Number of Ports] 2\n[Reference] 50\n75\n"
    "[Matrix Format] Lower\n[Network Data]\n1 1 2\n3 4 5 6\n[End]\n",
    "network": "Freq (GHz),S21 (dB),S21 (deg),S11 Re,S11 Im\n1,-1,20,0,1\n2,-2,40,1,0\n",
    "cut": "\n".join(BEAM),
    "sphere": "Phi [deg],Theta [deg],Gain (dBi)\n"
    + "".join(f"{p},{r}\n" for p in (0, 90) for r in BEAM),
    "grasp": "cut\n0 10 3 0 3 1 2\n3 0 0 0\n2 0 0 0\n1 0 0 0\n",
    "msi": "FREQUENCY 900\nGAIN 3 dBd\nHORIZONTAL 4\n0 0\n90 9\n180 20\n270 9\n",
    "ffd": "0 90 3\n0 0 1\nFrequencies 1\nFrequency 1e9\n3 0 0 0\n2 0 0 0\n1 0 0 0\n",
    "citifile": "CITIFILE A.01.00\nVAR FREQ MAG 2\nDATA S[1,1] RI\nDATA PORTZ[1] RI\n"
    "SEG_LIST_BEGIN\nSEG 1e9 2e9 2\nSEG_LIST_END\nBEGIN\n0,1\n1,0\nEND\nBEGIN\n50,1\n51,0\nEND\n",
    "wave port": "!Data is not renormalized\n# GHz S MA\n1 1 2\n! Port Impedance 400 0\n2 1 2\n"
    "! Port Impedance 300 1\n",
    "time": "!CW Freq: 1e9 Hz\n# s S RI R (40+3j)\n0 1 2 3 4\n1 1 2 3 4\n",
    "handheld": "! DATA Freq,S11\n! FREQ UNIT Hz\n! DATA UNIT\nBEGIN\n1,0.1,0.2\n2,-0.1,0.3\nEND\n",
    "nec": "FREQUENCY= 1.2E+03 MHZ\n- - - RADIATION PATTERNS - - -\n"
    + "".join(f"{angle}.0 0.0 1.0 -999.99 1.{angle}\n" for angle in (0, 10, 20)),
    "source": "// CST Farfield Source File\n// Frequency\n1e9\n// samples\n1 3\n// Re(E_Theta)\n"
    + "".join(f"0 {angle} 1 0 0 1\n" for angle in (0, 10, 20)),
    "ply list": "ply\nformat ascii 1.0\nelement vertex 2\nproperty list uchar int a\n"
    "property float x\nproperty float y\nproperty float z\nend_header\n1 7 1 2 3\n0 4 5 6\n",
    "scan": "30 GHz\nx mm,y mm,amp dB,phase deg\n0,0,1,0\n0,4,1,9\n4,0,2,0\n4,4,1,20\n",
}
PIECES = [
    *"\n\n\t ,;\"'#![]()-.0²٣",
    "",
    "",
    "nan",
    "-inf",
    "1e999",
    "1e-320",
    "1e15",
    "9" * 30,
    "x",
    "mm",
    "dB",
    "-1",
    "1,000",
    "5000",
]
OPTIONS = [
    {},
    {},
    {},
    {},
    {"units": "2 um"},
    {"columns": "x,z"},
    {"columns": "angle,level"},
    {"columns": "actual=2"},
    {"columns": "size=1"},
    {"where": "block=1"},
    {"columns": "frequency_hz,s21_db,s21_deg"},
]


def damage(text, rng):
    for _ in range(rng.randint(1, 3)):
        pieces = re.split(rng.choice([r"(\n)", r"([\s,;<>])", r"([\s,;<>])"]), text)
        at, how = rng.randrange(len(pieces)), rng.random()
        if how < 0.6:
            pieces[at] = rng.choice(PIECES)
        elif how < 0.75:
            pieces.insert(at, rng.choice(PIECES + pieces))
        elif how < 0.9:
            pieces[at] = rng.choice(pieces)
        else:
            del pieces[at:]
        text = "".join(pieces)
    return text


def outcome(path, text, options):
    path.write_text(text, "utf-8")
    try:
        return json.dumps(lenswright.inspect(path, **options), allow_nan=False)
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_never_crashes_a_reader(tmp_path, name):
    path, rng = tmp_path / "data.txt", random.Random(name)
    assert outcome(path, SAMPLES[name], {}).startswith('{"kind"')
    for _ in range(ROUNDS):
        text, options = damage(SAMPLES[name], rng), rng.choice(OPTIONS)
        assert outcome(path, text, options).startswith(('{"kind"', str(path))), (text, options)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("ply", "\n", " \n"),
        ("ply", "\n", "\r"),
        ("ply", "ply", "\ufeffply"),
        ("pc-dmis", " ", "\xa0"),
        ("source", " ", "\xa0"),
    ],
)
def test_a_file_that_was_pasted_or_saved_again_keeps_its_format(tmp_path, name, old, new):
    path, formats = tmp_path / "data.txt", {"ply": "PLY", "pc-dmis": "PC-DMIS", "source": "CST"}
    found = outcome(path, SAMPLES[name].replace(old, new), {})
    assert json.loads(found)["format"].startswith(formats[name])
    assert found == outcome(path, SAMPLES[name], {})
