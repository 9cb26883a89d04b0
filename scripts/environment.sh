# Sourced by the other scripts. It sets $root and $uv, and defines sync_environment.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
uv=$(command -v uv || echo "$root/.uv/bin/uv")

if [ ! -x "$uv" ]; then
  echo "Fetching uv into $root/.uv" >&2
  if python3 -m venv --clear "$root/.uv" >/dev/null 2>&1; then
    "$root/.uv/bin/python" -m pip install --quiet --disable-pip-version-check uv
  else # Debian and Ubuntu ship Python without venv
    python3 -m pip install --quiet --disable-pip-version-check --upgrade --target "$root/.uv" uv
  fi
fi

# Makes .venv match uv.lock, and puts it on PATH.
sync_environment() {
  [ -d "$root/.venv" ] || echo "Installing into $root/.venv" >&2
  env -u VIRTUAL_ENV UV_PROJECT_ENVIRONMENT="$root/.venv" \
    "$uv" sync --project "$root" --frozen --quiet "$@"
  export PATH="$root/.venv/bin:$PATH"
}
