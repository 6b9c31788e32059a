from regimes.mx_sur.demo.story import tell

__all__ = ["tell"]
