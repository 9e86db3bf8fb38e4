import pytest

from tests.customers.writers import as_text


@pytest.fixture
def save(tmp_path):
    """Writes rows, text or bytes to a file whose name says nothing of what it holds."""

    def save(content, name="upload"):
        text = as_text(content) if isinstance(content, list) else content
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / name

    return save
