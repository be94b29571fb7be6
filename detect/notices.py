"""What a user should be told about a page that was read."""

from detect.result import Page

_MUCH_UNREAD = 0.1  # of the area of all that looks like text


def page_notices(page: Page) -> list[str]:
    """One line for each thing to say, without the file's name. Most pages have none."""
    notices = []
    unread = sum(box.width * box.height for box in page.unread)
    read = sum(line.box.width * line.box.height for line in page.lines)
    if unread > _MUCH_UNREAD * (read + unread):
        notices.append(
            f"about {unread / (read + unread):.0%} of what looks like text was not read;"
            " --overlay shows it in red"
        )
    if page.likelier_language:
        notices.append(
            f"was read as {page.language}, but looks like {page.likelier_language};"
            f" try --lang {page.likelier_language}"
        )
    return notices
