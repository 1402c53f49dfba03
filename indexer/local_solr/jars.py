"""Java, and the jars of the local Solr, which Maven fetches once for each user."""

import hashlib
import os
import re
import shutil
import subprocess
from pathlib import Path

import filelock
import platformdirs

from ..errors import BibdexError, ConfigError, log

LAUNCHER = Path(__file__).with_name("launcher")
LEAST_JAVA = 17
DEFAULT_SOLR = "9.10.1"

# For each Solr: the file that names its jars, and the Java package that holds its runner.
SOLRS = {
    "8.11.4": ("pom-8.xml", "org.apache.solr.client.solrj.embedded"),
    "9.10.1": ("pom.xml", "org.apache.solr.embedded"),
}

_COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
_HOW = (
    "on Debian or Ubuntu, `apt install default-jdk-headless maven`; on macOS, `brew install maven`"
)


class MissingToolError(BibdexError):
    """Java or Maven is not installed."""


def find_java() -> Path:
    home = os.environ.get("JAVA_HOME")
    java = (home and shutil.which("java", path=Path(home, "bin"))) or shutil.which("java")
    needs = f"the local Solr needs Java {LEAST_JAVA} or later (a JDK)"
    if not java:
        raise MissingToolError(f"{needs}, and none is installed. Install it and Maven: {_HOW}.")
    modules = subprocess.run([java, "--list-modules"], capture_output=True, text=True).stdout
    compiler = re.search(r"jdk\.compiler@([0-9]+)", modules)
    if not compiler or int(compiler[1]) < LEAST_JAVA:
        raise MissingToolError(f"{needs}, and {java} is older, or has no compiler: {_HOW}.")
    return Path(java)


def full_version(wanted: str) -> str:
    """Return the version of Solr that `8`, `8.11` or `8.11.4` stands for."""
    for version in SOLRS:
        if f"{version}.".startswith(f"{wanted}."):
            return version
    raise ConfigError(f"the local Solr can be {' or '.join(SOLRS)}, not {wanted!r}")


def class_path(java: Path, solr_version: str) -> str:
    """Return the class path of Solr and our launcher, fetching and compiling them if need be."""
    pom_name, package = SOLRS[solr_version]
    pom = (LAUNCHER / pom_name).read_bytes()
    source = (LAUNCHER / "LocalSolr.java").read_bytes()
    source = source.replace(SOLRS[DEFAULT_SOLR][1].encode(), package.encode())
    digest = hashlib.sha256(pom + source).hexdigest()[:12]
    cache = platformdirs.user_cache_path("bibdex") / f"solr-{digest}"
    cache.mkdir(parents=True, exist_ok=True)
    jars = str(cache / "jars" / "*")
    with filelock.FileLock(cache.parent / "lock"):  # two Mavens may spoil each other's downloads
        if not (cache / "LocalSolr.class").exists():  # made last, so it means that all is there
            (cache / "pom.xml").write_bytes(pom)
            (cache / "LocalSolr.java").write_bytes(source)
            _fetch_jars(cache)
            javac = [str(java), "-m", "jdk.compiler/com.sun.tools.javac.Main", "-proc:none"]
            options = ["--release", str(LEAST_JAVA), "-d", str(cache), "-cp"]
            every_jar = os.pathsep.join(map(str, (cache / "jars").glob("*.jar")))
            _run("compile Solr's launcher", [*javac, *options, every_jar, "LocalSolr.java"], cache)
    return os.pathsep.join([str(cache), jars])


def _fetch_jars(cache: Path) -> None:
    maven = shutil.which("mvn")
    if not maven:
        raise MissingToolError(f"the local Solr needs Maven, and it is not installed: {_HOW}.")
    log.info("Fetching Solr with Maven. This happens once.")
    options = ["-B", "-q", "-DoutputDirectory=jars", "-DincludeScope=runtime"]
    _run("fetch Solr", [maven, *options, _COPY_JARS], cache)


def _run(purpose: str, command: list[str], folder: Path) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise BibdexError(f"cannot {purpose}: {(done.stdout + done.stderr).strip()[:1000]}")
