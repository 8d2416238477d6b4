# What the shop runs with when nothing says otherwise.
app:
  name: Café Orders
  debug: true
server:
  host: localhost
  port: 3000
db:
  host: localhost
  poolSize: 5
  password: dev-only-password
log:
  level: debug
  file: logs/app.log
plugins:
  - cart
  - search
