# Files like this one are in use: add keys, but change none.
id: shop
name: Café Zoë
version: 1.10
root_dir: .
languages: [en, de-CH]
default_route: site/index
log_level: warn
debug: true
strict: yes
strict_level: 2
case_insensitive: on
base_url: https://example.com/shop
method_override: True
route_param: r
time_zone: Europe/Paris
layout: "wide"
heartbeat: 20s
hold_limit: 2MiB
path_limit: 4096
body_limit: 10MB
upload_limit: 1.5 GB
upload_parts: -1
header_timeout: 5s
shutdown_timeout: 1m 30s
header_limit: 64KiB
stall_timeout: 2m
drain_delay: 3s
trusted_proxies:
  - 10.0.0.0/8
access_log: true
log_missed_paths: true
listener_limit: 4
event_limit: 100
cert_file: cert.pem
key_file: key.pem
h2c: true

aliases:
  "@uploads": "@runtime/uploads"

params:
  account: 9007199254740993
  rate: 0.25
  footer: |-
    one
    two
  mail: {to: [a@example.com]}
