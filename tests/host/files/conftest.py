import pytest


@pytest.fixture
def log(tmp_path):
    """Save lines, and give the file's path."""

    def save(lines, name="log.txt"):
        text = lines if isinstance(lines, str) else "".join(f"{line}\n" for line in lines)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save
