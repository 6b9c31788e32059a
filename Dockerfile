# Untried: this has never been built. The same commands have been run without Docker; see docs/operating.md.
FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends libharfbuzz-subset0 libpango-1.0-0 libpangoft2-1.0-0 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home pliego \
    && install -d -o pliego -m 700 /var/lib/pliego

COPY . /src
RUN pip install --no-cache-dir --constraint /src/requirements.txt /src && rm -rf /src

USER pliego
ENV PLIEGO_HOME=/var/lib/pliego
VOLUME /var/lib/pliego
EXPOSE 8000
CMD ["pliego", "serve", "--bind", "0.0.0.0:8000"]
