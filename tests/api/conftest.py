import pytest
from django.test import Client

from api import tokens
from tests.acts import person


@pytest.fixture
def api():
    """A client with a token of every scope, for someone with that role."""

    def client_for(utility, role="manager", scopes=tuple(tokens.SCOPES), **more):
        user = person(f"{role}-{utility.code}-{len(scopes)}", utility, role)
        secret = tokens.create(user=user, utility=utility, name="Test", scopes=scopes, **more)
        client = Client(headers={"authorization": f"Bearer {secret}"})
        client.cookies["django_language"] = "en"
        client.secret = secret
        client.send = lambda path, body, **headers: client.post(
            f"/api/v1/{path}", body, "application/json", headers=headers
        )
        client.read = lambda path, **query: client.get(f"/api/v1/{path}", query).json()
        return client

    return client_for
