from customers.admin import contracts, meters, requests, visits

__all__ = ["contracts", "meters", "requests", "visits"]
