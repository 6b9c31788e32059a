from core.old_names import hook

hook.install()
