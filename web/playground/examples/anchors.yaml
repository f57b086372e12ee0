# Plain data is a document too. Keys keep their order, and integers every digit.
account: 9007199254741117
defaults: &defaults
  retries: 3
  country: no
staging:
  <<: *defaults
  hosts: [alpha.test, beta.test]
production:
  <<: *defaults
  retries: 8
