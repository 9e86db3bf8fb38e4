"""Every route in the URL configuration, tried as every kind of visitor."""

import pytest
from django.test import Client
from django.urls import URLResolver, get_resolver

from tests.support.furnished import furnish

STAFF = ["viewer", "officer", "supervisor", "administrator"]
PEOPLE = [*STAFF, "outsider", "supplier", "rival"]
KEYS = {"our key": "administrator", "outsider's key": "outsider", "supplier's key": "supplier", "rival's key": "rival"}
EVERYONE = {"nobody", *PEOPLE, *KEYS}
#: Those who see the most pages visit them on both databases.
_MARKS = {"nobody": [], "outsider": [], **dict.fromkeys(["administrator", "supplier", "our key"], pytest.mark.slow)}


def ours(least):
    """A page for one of distributor 22's records."""
    return set(STAFF[STAFF.index(least) :])


def any_staff(least):
    """A page that shows each distributor its own records."""
    return ours(least) | {"outsider"}


ALLOWED = {
    **dict.fromkeys(["healthz", "calendar_feed", "reply_code", "reply_moved_out", "reply", "reply_readings"], EVERYONE),
    "dashboard": set(PEOPLE),
    **dict.fromkeys(
        [
            "cases",
            "export_cases",
            "save_list",
            "alerts",
            "next_work",
            "team",
            "calendar",
            "letters",
            "suppliers",
            "referrals",
            "uploads",
            "reports",
            "compliance",
            "monthly_summary",
            "exceptions",
            "follow_ups",
            "first_year",
        ],
        any_staff("viewer"),
    ),
    **dict.fromkeys(["case", "attachment", "evidence", "readings", "letter", "exception"], ours("viewer")),
    **dict.fromkeys(["away", "bulk", "review", "upload", "resume_sending", "send_restored"], any_staff("officer")),
    **dict.fromkeys(
        [
            "act",
            "review_case",
            "wrong",
            "letter_pdf",
            "start_print_run",
            "print_run",
            "answer_referral",
            "supplier_users",
            "chase",
        ],
        ours("officer"),
    ),
    "customers": any_staff("viewer"),
    **dict.fromkeys(["suggestions", "suggestion"], any_staff("officer")),
    **dict.fromkeys(["customer", "letter_of_authority"], ours("viewer")),
    **dict.fromkeys(["record_replies", "add_agent", "party"], ours("officer")),
    "decisions_template": any_staff("supervisor"),
    "go_live": ours("supervisor"),
    "reconciliation": ours("viewer"),
    "reject_row": ours("officer"),
    "all_settings": any_staff("supervisor"),
    **dict.fromkeys(["settings", "wording"], ours("supervisor")),
    **dict.fromkeys(["people", "keys", "audit"], ours("administrator")),
    "new_distributor": set(),
    **dict.fromkeys(
        ["tariffs", "billing", "setting_charges", "pricing_report", "residual_report"], any_staff("viewer")
    ),
    **dict.fromkeys(["schedule", "batch", "forecast"], ours("viewer")),
    **dict.fromkeys(["new_batch", "batch_applied", "new_forecast"], ours("officer")),
    **dict.fromkeys(["feeds", "to_register", "found_points"], any_staff("viewer")),
    "act_on_delivery": ours("officer"),
    "api:push_messages": {"our key", "outsider's key"},
    "tariff_effect": any_staff("viewer"),
    "model_inputs": any_staff("officer"),
    **dict.fromkeys(["tariff_ids", "remove_schedule", "add_tariff_id"], ours("supervisor")),
    **dict.fromkeys(["add_limits", "add_residual_rates", "remove_national"], set()),
    **dict.fromkeys(["api:list_batches", "api:list_tariffs"], {"our key", "outsider's key"}),
    **dict.fromkeys(["api:list_batch_rows", "api:mark_batch_applied", "api:reject_batch_row"], {"our key"}),
    **dict.fromkeys(["job", "bad_rows"], {"officer"}),
    **dict.fromkeys(
        [
            f"supplier{page}"
            for page in [
                "",
                "_changes",
                "_keys",
                "_points",
                "_refer",
                "_notices",
                "_merge",
                "_submissions",
                "_spreadsheet",
            ]
        ],
        {"supplier", "rival"},
    ),
    **dict.fromkeys(["supplier_point", "supplier_notice", "supplier_receipt"], {"supplier"}),
    **dict.fromkeys(["api:openapi-json", "api:openapi-view", "api:api-root"], EVERYONE),
    **dict.fromkeys(
        ["api:list_points", "api:submit_contacts", "api:submit_notices", "api:list_tariff_changes"],
        {"supplier's key", "rival's key"},
    ),
    "api:get_point": {"supplier's key"},
    **dict.fromkeys(
        ["api:push_register", "api:push_migrations", "api:push_readings", "api:list_cases", "api:list_changes"],
        {"our key", "outsider's key"},
    ),
    "api:get_case": {"our key"},
    # An account's own pages. Those for signing in are open to all.
    **dict.fromkeys(
        [
            "account",
            "account_reauthenticate",
            "account_change_password",
            "account_set_password",
            "mfa_index",
            "mfa_reauthenticate",
            "mfa_activate_totp",
            "mfa_generate_recovery_codes",
        ],
        set(PEOPLE),
    ),
    **dict.fromkeys(
        [
            "account_login",
            "account_logout",
            "account_inactive",
            "account_reset_password",
            "account_reset_password_done",
            "account_reset_password_from_key",
            "account_reset_password_from_key_done",
            "socialaccount_login_cancelled",
        ],
        EVERYONE,
    ),
    # These need an authenticator app or a provider, which nobody here has. See test_signing_in.py.
    **dict.fromkeys(
        [
            "mfa_deactivate_totp",
            "mfa_view_recovery_codes",
            "mfa_download_recovery_codes",
            "openid_connect_login",
            "openid_connect_callback",
        ],
        set(),
    ),
    "mfa_authenticate": set(PEOPLE),
}


def routes(patterns=None, prefix="", namespace=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            inner = f"{pattern.namespace}:" if pattern.namespace else namespace
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern), inner)
        else:
            yield namespace + pattern.name, prefix + str(pattern.pattern)


def test_every_route_is_known():
    assert sorted(set(dict(routes())) ^ set(ALLOWED)) == []


@pytest.mark.parametrize(
    "who", [pytest.param(who, marks=_MARKS.get(who, [pytest.mark.slow, pytest.mark.once])) for who in sorted(EVERYONE)]
)
def test_each_visitor_gets_in_only_where_they_should(world, who):
    furnished = furnish(world)
    headers = world.key(getattr(world, KEYS[who])) if who in KEYS else {}
    wrong = []
    for name, pattern in routes():
        address = furnished.address(name, pattern)
        client = world.client(getattr(world, who)) if who in PEOPLE else Client()
        response = client.get(address, headers=headers)
        if response.status_code == 405 or who not in ALLOWED[name]:
            as_json = {"content_type": "application/json"} if name.startswith("api:") else {}
            posted = client.post(address, furnished.post_data | {"reason": "A reason"}, headers=headers, **as_json)
            response = posted if response.status_code == 405 or got_in(name, posted) else response
        if got_in(name, response) != (who in ALLOWED[name]) or (response.status_code == 500):
            wrong.append((name, response.status_code))
        is_stranger = who.startswith(("outsider", "rival")) and ALLOWED[name] is not EVERYONE
        if is_stranger and any(secret.encode() in response.content for secret in furnished.secrets):
            wrong.append((name, "shows our records"))
        if (
            who.startswith(("outsider", "rival"))
            and {"administrator", "supplier", "our key", "supplier's key"} & ALLOWED[name]
        ):
            is_same_kind = (who in KEYS) == name.startswith("api:") and not (
                name.startswith("api:") and response.status_code == 403
            )
            if is_same_kind and who not in ALLOWED[name] and response.status_code != 404:
                wrong.append((name, "is not a 404"))
    assert wrong == []


def got_in(name, response):
    if response.status_code == 302:
        return name == "account_logout" or not response.url.startswith("/accounts/login/")
    return response.status_code not in (401, 403, 404, 405) or name == "api:api-root"
