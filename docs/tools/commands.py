"""An MkDocs hook that marks each command in a block of code, so that site.css can wrap it."""

import html
import re

BLOCK = re.compile(
    r'(<div class="language-(sh|bat|console|pycon) highlight".*?<code>)(.*?)(</code>)', re.DOTALL
)
PROMPTS = {"console": "$ ", "pycon": ">>> "}


def on_page_content(content, **_):
    return BLOCK.sub(marked, content)


def marked(block):
    opening, language, code, closing = block.groups()
    lines, continued = [], False
    for line in code.splitlines(keepends=True):
        text = html.unescape(re.sub("<[^>]*>", "", line))
        is_command = continued or text.startswith(PROMPTS.get(language, ""))
        continued = is_command and text.endswith("\\\n")
        lines.append(f'<span class="command">{line}</span>' if is_command else line)
    return opening + "".join(lines) + closing
