"""Reading a request's JSON, and acting only once on a request that is repeated."""

import hashlib
import json
from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.db import transaction
from django.http import HttpRequest
from django.utils.translation import gettext as _
from ninja.errors import HttpError

from fishery.accounts.access import analyst
from fishery.api.models import IdempotencyKey
from fishery.sheets.errors import UnreadableFile
from fishery.sheets.files import parse_json
from fishery.sheets.limits import MEGABYTE
from fishery.work.schemas import InvalidField

KEY_HEADER, MAX_KEY = "Idempotency-Key", 255


def read_body(request: HttpRequest, limit: int) -> dict[str, Any]:
    if len(data := request.read(limit + 1)) > limit:
        raise HttpError(
            413, _("The body is larger than the limit of %(limit)d MB.") % {"limit": limit // MEGABYTE}
        )
    try:
        body = parse_json(data.decode("utf-8-sig"))
        # An escape such as \ud800 is valid JSON, and yet not text that can be stored.
        json.dumps(body, ensure_ascii=False).encode()
    except (UnicodeError, RecursionError) as error:
        raise InvalidField("", _("The body must be a JSON object, in UTF-8.")) from error
    except UnreadableFile as error:
        raise InvalidField("", str(error)) from error
    if not isinstance(body, dict):
        raise InvalidField("", _("The body must be a JSON object, in UTF-8."))
    return body


def once(request: HttpRequest, body: dict[str, Any], create: Callable[[], UUID]) -> UUID:
    """Call `create` for a new id, unless the request's idempotency key already has one.

    The key is stored first, in the same transaction. A concurrent repeat waits on its unique index,
    and a refused request leaves the key unused.
    """
    if (key := request.headers.get(KEY_HEADER)) is None:
        return create()
    if not (0 < len(key) <= MAX_KEY and key.isprintable()):
        raise InvalidField(
            KEY_HEADER, _("Must be from 1 to %(limit)d printable characters.") % {"limit": MAX_KEY}
        )
    fingerprint = hashlib.sha256(
        json.dumps([request.get_full_path(), body], sort_keys=True).encode()
    ).hexdigest()
    with transaction.atomic():
        keys = IdempotencyKey.objects
        record, _is_new = keys.get_or_create({"fingerprint": fingerprint}, owner=analyst(request), key=key)
        if record.fingerprint != fingerprint:
            raise InvalidField(KEY_HEADER, _("This key was already used for a different request."))
        if record.created_id is None:
            record.created_id = create()
            record.save()
        return record.created_id


def documented(schema: str, example: dict[str, Any]) -> dict[str, Any]:
    """What OpenAPI says of a route that uses `read_body` and `once`."""
    content = {"schema": {"$ref": f"#/components/schemas/{schema}"}, "example": example}
    key = {
        "name": KEY_HEADER,
        "in": "header",
        "schema": {"type": "string", "maxLength": MAX_KEY},
        "description": "Repeating a request with the same key creates nothing new.",
    }
    return {"requestBody": {"required": True, "content": {"application/json": content}}, "parameters": [key]}
