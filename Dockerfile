FROM python:3.13-slim AS build
RUN pip install --no-cache-dir uv
ENV UV_PROJECT_ENVIRONMENT=/opt/fdcell UV_PYTHON_DOWNLOADS=never
WORKDIR /source
COPY pyproject.toml uv.lock ./
RUN uv sync --frozen --no-dev --no-install-project
COPY README.md LICENSE ./
COPY model model
COPY worker worker
COPY service service
RUN uv sync --frozen --no-dev --no-editable

FROM python:3.13-slim
RUN useradd --create-home --uid 10001 fdcell
COPY --from=build /opt/fdcell /opt/fdcell
ENV PATH=/opt/fdcell/bin:$PATH
USER 10001
WORKDIR /home/fdcell
EXPOSE 8000
ENTRYPOINT ["fdcell"]
CMD ["api", "--host", "0.0.0.0"]
