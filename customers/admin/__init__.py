from customers.admin import contracts, meters

__all__ = ["contracts", "meters"]
