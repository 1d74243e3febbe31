# yaml-language-server: $schema=./flow.schema.json
version: 1
name: The home page loads
# Without a url, the flow starts at the project's running dev server, or wherever the tab is.
# url: http://localhost:3000
env:
  SEARCH: tea
steps:
  - when:
      text: Accept cookies
      steps:
        - click: Accept cookies
  - when:
      role: searchbox
      steps:
        - fill: { role: searchbox, value: "${SEARCH}" }
        - keydown: Enter
  - assert: { selector: body }
  - eval: document.title
    as: TITLE
  - assert: ${TITLE}.length > 0
