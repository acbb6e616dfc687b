"""The installed headers: which they are, and that all that was released is still in them."""

import json
import re

import pytest

from support.daemon import ROOT
from support.release import unpack_release

from .test_embedding import pkg_config
from .tools import files_in, run

OWN_MEMBERS = re.compile(r"/\* The rest is [^*]*own\. \*/")


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """The first release's headers, with a marker before the members that they call private."""
    core = unpack_release(tmp_path_factory.mktemp("release"), "core") / "core"
    for header in core.rglob("*.h"):
        header.write_text(OWN_MEMBERS.sub("int OWN;", header.read_text()))
    return core


def interface(header):
    """The functions, type names, enumerators and structs that including a header gives."""
    tree = json.loads(run("clang", "-x", "c", "-w", "-fsyntax-only", "-Xclang", "-ast-dump=json",
                          header))
    found, members = {}, {}
    for node in tree["inner"]:
        parts = node.get("inner", [])
        if node["kind"] == "EnumDecl":
            found |= {part["name"]: "enumerator" for part in parts if "name" in part}
        elif node["kind"] == "RecordDecl":
            names = [part.get("name") for part in parts if part["kind"] == "FieldDecl"] + ["OWN"]
            members[node["id"]] = names[:names.index("OWN")]
        elif node["kind"] == "TypedefDecl":
            found[node["name"]] = members.get(parts[0].get("ownedTagDecl", {}).get("id"), [])
        elif node["kind"] == "FunctionDecl":
            found[node["name"]] = node["type"]["qualType"].replace("_Bool", "bool")
    macros = re.findall(r"^#define (\w+)(?<!_H)\b", run("cc", "-E", "-dM", header), re.MULTILINE)
    found |= dict.fromkeys(macros, "macro")
    return {name: what for name, what in found.items() if name.lower().startswith("fdc_")}


def test_the_umbrella_names_all_that_is_installed_but_the_forwarding_headers(prefix):
    named = set(re.findall(r'#include "(.*)"', (prefix / "include/fdc/fdc.h").read_text()))
    moved = set(re.findall(r"^[a-z]\S+", (ROOT / "deploy/forwarded-headers").read_text(), re.M))
    assert files_in(prefix / "include/fdc") == named | moved | {"fdc.h"}
    assert not [name for name in named if name.endswith("_private.h")]
    assert not moved & files_in(ROOT / "core")


def test_each_released_header_still_gives_all_that_it_gave(prefix, released):
    names = [name for name in files_in(released)
             if name.endswith(".h") and not name.endswith("_private.h")]
    assert len(names) == 40
    for name in names:
        then, now = interface(released / name), interface(prefix / "include/fdc" / name)
        assert then, name
        kept = {key: now[key][:len(what)] if isinstance(what, list) else now[key]
                for key, what in then.items() if key in now}
        assert kept == then, name


def test_a_program_links_every_released_function_by_the_old_names(prefix, released, tmp_path):
    headers = re.findall(r'#include "(.*)"', (released / "fdc.h").read_text())
    functions = [name for name, what in interface(released / "fdc.h").items() if "(" in what]
    assert len(functions) > 200
    source = tmp_path / "old.c"
    source.write_text("".join(f"#include <fdc/{name}>\n" for name in headers)
                      + "typedef void (*function)(void);\nconst volatile function used[] = {"
                      + ", ".join(f"(function){name}" for name in functions)
                      + "};\nint main(void) { return !used[0]; }\n")
    run("cc", "-std=c11", "-Wall", "-Werror", source,
        *pkg_config(prefix, "--cflags", "--libs", "libfdc"), "-o", tmp_path / "old")
    run(tmp_path / "old")
