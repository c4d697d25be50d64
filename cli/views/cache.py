"""What `--roads` has kept on disk."""

from gpu_sa.roads.cache import Contents

from .page import Page


def show_cache(page: Page, contents: Contents) -> None:
    if not contents.entries:
        page.say(f"Nothing is kept in {contents.folder}.")
        return
    page.table(
        ("Roads", "Profile", "MB"),
        (
            (each.roads or "-", each.profile, f"{each.bytes / 1e6:,.1f}")
            for each in contents.entries
        ),
        words=["Roads", "Profile"],
    )
    page.say(f"{'Removed from' if contents.cleared else 'Kept in'} {contents.folder}.")
