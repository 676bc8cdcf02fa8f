# The sample on SQL Server 2022, for development. Starting it accepts Microsoft's licence terms.
x-procql: &procql
  build: .
  environment:
    DATABASE_URL: mssql://sa:Sample_Shop_1@sqlserver:1433/Shop?trustServerCertificate=true

services:
  sqlserver:
    image: mcr.microsoft.com/mssql/server:2022-latest
    platform: linux/amd64
    environment:
      ACCEPT_EULA: "Y"
      MSSQL_SA_PASSWORD: Sample_Shop_1
    ports:
      - "127.0.0.1:1433:1433"
    healthcheck:
      test: /opt/mssql-tools18/bin/sqlcmd -C -b -S localhost -U sa -P "$$MSSQL_SA_PASSWORD" -Q "SELECT 1"
      interval: 5s
      retries: 30
      start_period: 20s

  load-sample:
    <<: *procql
    command: node dist/scripts/load-sample.js
    depends_on:
      sqlserver:
        condition: service_healthy

  procql:
    <<: *procql
    ports:
      - "127.0.0.1:4000:4000"
    depends_on:
      load-sample:
        condition: service_completed_successfully
