import json
import random
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

from capplan.support import quoting
from capplan.support.quoting import command_line
from tests.support import command, village

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")


def split_by_the_shell(line, shell="sh"):
    ran = subprocess.run([shell, "-c", f"printf '%s\\0' {line}"], capture_output=True, check=True)
    return ran.stdout.decode().split("\0")[:-1]


@posix
@pytest.mark.parametrize("shell", [name for name in ("sh", "bash", "zsh") if shutil.which(name)])
def test_a_shell_reads_back_any_words(shell):
    rng = random.Random(1)
    signs = "ab1 '\"$`\\!%*?~#&;|<>(){}[],=é“"
    words = ["".join(rng.choices(signs, k=rng.randrange(6))) for _ in range(500)]
    assert split_by_the_shell(command_line(words), shell) == words


@pytest.mark.parametrize(
    ("word", "cmd", "powershell"),
    [
        ("town.xlsx", "town.xlsx", "town.xlsx"),
        (r"C:\My cases\a.xlsx", r'"C:\My cases\a.xlsx"', r'"C:\My cases\a.xlsx"'),
        ("routes.a>b.cost=1,2", '"routes.a>b.cost=1,2"', '"routes.a>b.cost=1,2"'),
        ("Bob's=60%", '"Bob\'s=60%"', '"Bob\'s=60%"'),
        ("Bob's=$6M", '"Bob\'s=$6M"', "'Bob''s=$6M'"),
        ('the "old" tip', '"the ""old"" tip"', "'the \\\"old\\\" tip'"),
        ("cases\\", '"cases\\\\"', "'cases\\'"),
        ("a %OS% b", '"a %"^O"S% b"', "'a %OS% b'"),
    ],
)
def test_windows_shells_get_their_own_quotes(monkeypatch, word, cmd, powershell):
    monkeypatch.setattr(quoting, "sys", SimpleNamespace(platform="win32"))
    for shell, expected in (("cmd", cmd), ("powershell", powershell)):
        detector = SimpleNamespace(detect_shell=lambda shell=shell: (shell, f"{shell}.exe"))
        monkeypatch.setitem(sys.modules, "shellingham", detector)
        assert command_line([word]) == expected


@posix
def test_a_remedy_and_the_rerun_command_work_when_pasted(tmp_path):
    tip = {"name": 'Bob\'s "$5" tip', "kind": "landfill", "cost": 50, "capacity": 7}
    (case := tmp_path / "my $case.yaml").write_text(
        json.dumps(village(facilities=[tip], options=[]))
    )
    remedy = next(line for line in command("solve", case).out.splitlines() if "  --set" in line)
    first = command("study", case, *split_by_the_shell(remedy), "--runs", 4, "--json")
    again = command(*split_by_the_shell(first.json["command"])[1:], "--json")
    assert (first.code, again.code) == (0, 0)
    assert again.json["recommendation"] == first.json["recommendation"]
