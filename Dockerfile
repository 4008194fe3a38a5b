# One image for every service and every operator's command. It needs to write only to /tmp.
FROM python:3.11.13-slim-bookworm AS base
# Code for the builder's own processor would be compiled again on any other.
ENV PATH=/opt/nytka/venv/bin:$PATH NUMBA_CPU_NAME=generic

FROM base AS install
ARG UV_COMPILE_BYTECODE=1
WORKDIR /opt/source
RUN python -m pip install --quiet --no-cache-dir --target /opt/tools uv==0.13.15 \
    && python -m venv --without-pip /opt/nytka/venv
COPY pyproject.toml requirements.lock ./
# As constraints, the lock pins what the product needs and leaves out the tools for its tests.
RUN /opt/tools/bin/uv pip install --quiet --python /opt/nytka/venv -r pyproject.toml -c requirements.lock
COPY README.md ./
COPY shared shared
COPY services services
RUN /opt/tools/bin/uv pip install --quiet --python /opt/nytka/venv --no-deps .

FROM install AS engine
COPY deploy/image/warm.py ./
COPY deploy/image/entrypoint /opt/nytka/
RUN NYTKA_CACHE_DIR=/opt/nytka/engine python warm.py && chmod -R a+rX /opt/nytka/engine

FROM base
COPY --from=engine /opt/nytka /opt/nytka
ENV HOME=/tmp NYTKA_CACHE_DIR=/tmp/engine NYTKA_HOST=0.0.0.0
USER 10001:10001
EXPOSE 8000
ENTRYPOINT ["/opt/nytka/entrypoint"]
CMD ["nytka", "--help"]
