import atexit
import os
import shutil
import tempfile

# A folder of its own for each test process, whatever the developer's environment points at.
_folder = tempfile.mkdtemp(prefix="phaseline-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["PHASELINE_DATA"] = _folder
os.environ.pop("PHASELINE_REDIS_URL", None)
os.environ.pop("PHASELINE_DATABASE_URL", None)
if _url := os.environ.get("PHASELINE_TEST_DATABASE_URL"):
    os.environ["PHASELINE_DATABASE_URL"] = _url

from portal.settings import *  # noqa: E402, F403
from portal.settings import ALLOWED_HOSTS, DATABASES  # noqa: E402

ALLOWED_HOSTS = [*ALLOWED_HOSTS, "testserver"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
if not _url:
    # A file, so that threads share it; unsynced, as no test here cuts the power.
    DATABASES["default"]["TEST"] = {"NAME": os.path.join(_folder, "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
