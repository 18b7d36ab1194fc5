# Two providers
Services$First
Services$Second
