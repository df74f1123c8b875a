"""Opening a page in the browser, and pointing at it."""


def open_page(browser, path):
    """Open a file, and return its page and a list that gathers its errors and requests."""
    page, faults = browser.new_page(viewport={"width": 1400, "height": 900}, offline=True), []
    page.set_default_timeout(120_000)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url != path.as_uri() and faults.append(request.url))
    page.goto(path.as_uri())
    return page, faults


def middle_of(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
