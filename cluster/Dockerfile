# The image for the head, the workers and the submitter of rayjob.yaml. It has NOT BEEN BUILT.
# From the top of the repository:
#
#     docker build -f cluster/Dockerfile -t REGISTRY/evoshop:0.2.0 .
FROM python:3.11-slim-bookworm

# KubeRay's probes run wget.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends wget \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml constraints.txt README.md LICENSE /src/
COPY evo /src/evo
# Ray's extra has the server that takes jobs. Add here what your own functions import.
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src "ray[default]"

RUN useradd --create-home --uid 1000 evo
USER 1000
WORKDIR /home/evo
ENV RAY_USAGE_STATS_ENABLED=0
# Without this file, a Ray head asks the cloud providers' metadata addresses where it runs.
RUN echo '{}' > ray_bootstrap_config.yaml
# This takes minutes, and spares each new pod as many if it has this kind of processor.
RUN evo compile
