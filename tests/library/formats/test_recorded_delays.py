"""Reading a railway's record of delays from a table."""

import pytest

import nytka
from nytka.formats.recorded_delays import load_delays


@pytest.mark.parametrize(
    "content",
    [
        b"kind,minutes\ndeparture,1.5\nrunning,7\n",
        "Затримки за рік\r\n\r\nХв;Вид;Поїзд\r\n1,5;Відправлення;101\r\n;;\r\n7;прямування;102\r\n".encode("cp1251"),
        "KIND\tDelay, min\ndeparture\t1,5\nrunning\t7".encode("utf-16"),
    ],
)
@pytest.mark.filterwarnings("ignore::nytka.Notice")
def test_a_record_of_delays_is_read_as_people_save_it(tmp_path, content):
    (tmp_path / "delays.csv").write_bytes(content)
    model, _ = load_delays(tmp_path / "delays.csv")
    assert model.departure.observed == (90,)
    assert model.running.observed == (420,)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("kind,minutes\ndepature,5\n", "cell A2: there is no kind 'depature'. Did you mean 'departure'"),
        ("kind,minutes\nrunning,-5\n", "cell B2: a delay is from 0 to 1440"),
        ("kind;minutes\nrunning;1,250\n", "could be 1250 or 1.250"),
        ("kind,minutes\nrunning,1,5\n", "cell C2: this is under no heading"),
        ("kind,length\nrunning,5\n", "no column is headed 'minutes'"),
        ("kind,minutes\n", "it has no delays"),
    ],
)
def test_a_bad_record_of_delays_is_named(tmp_path, content, message):
    (tmp_path / "delays.csv").write_text(content)
    with pytest.raises(nytka.InputError, match=message):
        load_delays(tmp_path / "delays.csv")
