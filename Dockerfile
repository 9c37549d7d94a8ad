FROM python:3.13-slim

ENV PYTHONUNBUFFERED=1 SUBIENDA_DATA=/data SUBIENDA_CACHE=/data/cache
RUN useradd --create-home subienda && install -d -o subienda /data

WORKDIR /source
COPY requirements.txt .
RUN pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml README.md LICENSE ./
COPY models_core models_core
COPY fishery fishery
RUN pip install --no-cache-dir --no-deps .

USER subienda
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=60s CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
CMD ["subienda", "serve", "--host", "0.0.0.0"]
