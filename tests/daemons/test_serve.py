import socket

import pytest

from noisemon.daemons.runtime import Runtime
from noisemon.daemons.serve import serve
from noisemon.errors import InputError
from noisemon.store.project import Project


def test_a_port_that_is_taken_is_bad_input_that_names_the_setting(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        _, port = taken.getsockname()
        (tmp_path / "noisemon.toml").write_text(f'[web]\nhost = "127.0.0.1"\nport = {port}')
        with pytest.raises(InputError, match=f"web.port: cannot listen on 127.0.0.1:{port}"):
            serve(Runtime(Project(tmp_path), "serve"))
